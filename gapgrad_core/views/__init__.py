"""Figures, maps and sentences, shared by the pages and the reports."""
