"""HTML reports and the methods paragraph."""
