"""What solving a whole clip adds to the parts that it shares with the live tracker."""
