import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { count } from "../text.ts";

export interface TableColumn<Row> {
  readonly heading: string;
  readonly cell: (row: Row) => ComponentChildren;
  /** Makes it sortable. */
  readonly order?: (row: Row) => number | string | undefined;
  /** `number` aligns to the right, `prose` wraps, `name` is cut short, and `minor` hides on a narrow screen. */
  readonly kind?: string;
}

interface Props<Row> {
  readonly rows: readonly Row[];
  readonly columns: readonly TableColumn<Row>[];
  /** A heading, after a minus sign for falling order. */
  readonly sort?: string;
  readonly onSort?: (sort: string) => void;
  readonly pageSize?: number;
  readonly isChosen?: (row: Row) => boolean;
  readonly onChoose?: (row: Row) => void;
}

const collator = new Intl.Collator(undefined, { numeric: true });

/** Rows that lack the value come last either way. */
function sorted<Row>(rows: readonly Row[], order: TableColumn<Row>["order"], sign: number): readonly Row[] {
  if (!order) return rows;
  const keyed = rows.map((row) => ({ row, key: order(row) }));
  keyed.sort(({ key: first }, { key: second }) => {
    if (first === undefined || second === undefined) return Number(first === undefined) - Number(second === undefined);
    return sign * (typeof first === "string" ? collator.compare(first, String(second)) : first - Number(second));
  });
  return keyed.map(({ row }) => row);
}

export function Table<Row>({ rows, columns, sort = "", onSort, pageSize = 12, isChosen, onChoose }: Props<Row>) {
  const sign = sort.startsWith("-") ? -1 : 1;
  const sortedBy = columns.find(({ heading }) => heading === sort.replace(/^-/, ""));
  const ordered = useMemo(() => sorted(rows, sortedBy?.order, sign), [rows, sortedBy, sign]);
  const [wantedPage, setPage] = useState(0);
  const lastPage = Math.max(0, Math.ceil(rows.length / pageSize) - 1);
  const page = Math.min(wantedPage, lastPage);
  const shown = ordered.slice(page * pageSize, (page + 1) * pageSize);

  const head = (column: TableColumn<Row>) => {
    const isActive = column === sortedBy;
    const turn = () => {
      setPage(0);
      onSort?.(isActive && sign > 0 ? `-${column.heading}` : column.heading);
    };
    return (
      <th scope="col" class={column.kind} aria-sort={isActive ? (sign > 0 ? "ascending" : "descending") : undefined}>
        {column.order && onSort ? (
          <button type="button" class="sorter" onClick={turn}>
            {column.heading}
          </button>
        ) : (
          column.heading
        )}
      </th>
    );
  };
  return (
    <>
      <div class="scroll">
        <table class={onChoose && "choosable"}>
          <thead>
            <tr>{columns.map(head)}</tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr class={isChosen?.(row) ? "chosen" : undefined} onClick={onChoose && (() => onChoose(row))}>
                {columns.map(({ kind, cell }) => (
                  <td class={kind}>{cell(row)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {lastPage > 0 && (
        <div class="pager">
          {count(page * pageSize + 1)}–{count(page * pageSize + shown.length)} of {count(rows.length)}
          <button type="button" disabled={page === 0} onClick={() => setPage(page - 1)}>
            Previous
          </button>
          <button type="button" disabled={page === lastPage} onClick={() => setPage(page + 1)}>
            Next
          </button>
        </div>
      )}
    </>
  );
}
