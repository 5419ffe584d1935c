"""Files in and out, bundled states and downloads."""
