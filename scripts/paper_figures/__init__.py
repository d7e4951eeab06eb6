"""One function for each figure of the paper, and what they share."""
