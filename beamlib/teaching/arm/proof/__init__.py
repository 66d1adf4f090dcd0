"""Why an arm is indexable or is not, as one picture."""
