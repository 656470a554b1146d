"""Terminal tables, plots, HTML and LaTeX, drawn from results only."""
