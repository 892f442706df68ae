"""Runs numbered tasks on threads, processes or a cluster, and keeps the finished ones in a checkpoint."""
