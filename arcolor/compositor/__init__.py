"""The compositor: its class, runner and plan, over its methods, passes and frames."""
