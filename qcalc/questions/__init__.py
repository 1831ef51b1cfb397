"""What can be asked of any model: require, solve, sweep and batch."""
