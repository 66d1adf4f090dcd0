"""The slider that the browser runs, and all that follows it."""
