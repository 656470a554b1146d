"""From the evidence and the body to one finding, its text and the numbers to quote."""
