"""Any arm, for the Indexability page and the lesson."""
