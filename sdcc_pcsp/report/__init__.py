"""What the commands show: findings, baselines, explanations and tables."""
