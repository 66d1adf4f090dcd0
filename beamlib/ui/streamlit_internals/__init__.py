"""Every use of what Streamlit does not promise to keep, each with its reason."""
