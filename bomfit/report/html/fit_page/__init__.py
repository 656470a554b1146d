"""fit.html: one result as one page, with nothing to fetch."""
