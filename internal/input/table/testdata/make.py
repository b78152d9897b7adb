"""Writes the Parquet files of this folder, with pandas and pyarrow."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

dates = pd.to_datetime(["1969-12-31", "2020-04-01", "2020-11-27"])
frame = pd.DataFrame({name: dates.to_period(name) for name in ["Y", "Q", "Q-MAR", "M", "W", "W-WED", "B", "D", "h"]})
frame["london"] = dates.tz_localize("Europe/London")
frame["offset"] = dates.tz_localize("+05:30")
frame["half"] = np.array([0.1, -99.9, 6e-8], dtype="float16")
frame["single"] = np.array([0.1, -99.9, 999999999], dtype="float32")
frame.to_parquet("pandas.parquet", write_statistics=False)

# As R and Polars write: Arrow's schema, and none of pandas'.
lists = {f"list{j}": [[1], [], [2, 3]] for j in range(6)}
columns = {**lists, "y": [1.5, 2.5, 4.0], "x": [2.5, 3.5, 3.0], "tokyo": pa.array(dates.tz_localize("Asia/Tokyo"))}
pq.write_table(pa.table(columns), "arrow.parquet", write_statistics=False)
