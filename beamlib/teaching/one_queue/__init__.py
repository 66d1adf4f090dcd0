"""One user alone under a tax, for Threshold policy and the lesson."""
