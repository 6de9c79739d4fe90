"""The vehicles' controllers and the mathematics behind them."""
