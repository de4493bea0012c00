import type { Budget } from "../../../shared/study/records/records.ts";

const SECONDS: Readonly<Record<string, number>> = { seconds: 1, minutes: 60, hours: 3600 };

export function BudgetFields({ label }: { label: string }) {
  return (
    <span class="joined">
      <input name="amount" aria-label={label} type="number" min="1" defaultValue="1" required />
      <select name="unit" aria-label="Unit">
        {["minutes", "seconds", "hours", "jobs"].map((unit) => (
          <option key={unit}>{unit}</option>
        ))}
      </select>
    </span>
  );
}

export function budgetIn(form: FormData): Budget {
  const [amount, unit] = [Number(form.get("amount")), String(form.get("unit"))];
  return unit === "jobs" ? { jobs: amount } : { seconds: amount * SECONDS[unit] };
}
