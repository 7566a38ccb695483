"""The protocol as plain JSON over HTTP: a thin edge on the methods that gRPC serves."""
