"""The release. The second number rises with new features, and the third with corrections."""

VERSION = "1.0.0"
