"""From a study and settings to a result."""
