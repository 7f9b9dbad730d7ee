"""Widgets and pieces of HTML that the pages share. None of them computes or starts a job."""
