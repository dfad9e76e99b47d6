"""The live demo. It uses arcolor's public interface alone, like any other host."""
