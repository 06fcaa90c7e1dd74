"""What judges an evaluation, and changes nothing."""
