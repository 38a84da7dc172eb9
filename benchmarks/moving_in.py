"""How long does the largest list that may be imported hold the database?

Run with: python -m benchmarks.moving_in
"""

import os
import tempfile
import time


def main():
    from flowlab import boot

    boot.open_lab(create=True)
    from calibrations.past import plan, services
    from calibrations.past.layouts import TO_IMPORT
    from flowlab.tables import Hints, read_table
    from reports import demo

    user = demo.create_lab("a-made-up-password")["operator"]
    rows = ["Customer,Address,Maker,Model,Serial,Date,Flow (l/h),Error (%),U (%),Limit (%)"]
    rows += [
        f"Customer {meter // 20},1 Road,A,B,{meter:06},{year}-03-14,{flow},0.{meter},0.1,2"
        for meter in range(plan.MOST_RECORDS * 19 // 100)
        for year in range(2020, 2024)
        for flow in (10, 40, 250, 800, 2500, 4000)
    ]
    store, held = services._store, []

    def timed_store(*arguments):
        started = time.process_time()
        record = store(*arguments)
        held.append(time.process_time() - started)
        return record

    services._store = timed_store
    for attempt in ("First import", "Repeat"):
        started = time.process_time()
        table = read_table("\n".join(rows).encode(), TO_IMPORT)
        added = services.import_list(table, None, Hints(), user)[0].size
        seconds = time.process_time() - started
        print(f"{attempt}: {len(table.rows)} rows add {added} records in {seconds:.1f} s of CPU")
    print(f"Of the first, {held[0]:.2f} s were in the transaction.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLOWLAB_DATA_DIR"] = folder
        main()
