"""Runs numbered tasks on threads, processes or a cluster, and keeps the finished ones in a checkpoint.

- `workers.py`: the entry point, `Workers`, which shares the tasks out in batches.
- `backends.py`: where a batch can run: threads, processes, the caller's executor or Dask.
  `processes.py` starts our own.
- `jobs.py`: runs a batch. `pickling.py` packs the task for another process, and `process_settings.py` limits
  BLAS and collects warnings while it runs.
- `checkpoint.py`: finished tasks on disk, so that a long run can resume.
"""
