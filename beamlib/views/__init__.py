"""What the dashboard, the lesson file and the report all lay out."""
