"""From typeset blocks to each format."""
