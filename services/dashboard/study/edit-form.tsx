import { isUnderWay } from "../../../shared/study/records/state.ts";
import type { StudySummary } from "../../../shared/study/service.ts";
import { call, studyPath } from "../api.ts";
import type { UserAction } from "../hooks.ts";
import { Field } from "../pages/option-fields.tsx";
import { studyLink } from "../route.ts";

/** A study's name and note. */
export function EditForm({ study, action, onClose }: { study: StudySummary; action: UserAction; onClose(): void }) {
  const isRunning = isUnderWay(study);
  const submit = (form: FormData) =>
    action.run("Saving", async () => {
      const changes = { name: form.get("name") ?? undefined, note: form.get("note") };
      const { name } = await call<StudySummary>(studyPath(study.name), changes, "PATCH");
      onClose();
      if (name !== study.name) location.replace(studyLink(name));
    });
  return (
    <form
      class="card"
      aria-label="Name and note"
      onSubmit={(event) => {
        event.preventDefault();
        submit(new FormData(event.currentTarget));
      }}
    >
      <Field label="Name" hint={isRunning ? "A running study keeps its name" : undefined}>
        <input name="name" defaultValue={study.name} maxLength={120} disabled={isRunning} required />
      </Field>
      <Field label="Note">
        <textarea name="note" defaultValue={study.note ?? ""} maxLength={2000} rows={3} />
      </Field>
      <div class="row">
        <button type="submit" class="primary" disabled={!!action.doing}>
          Save
        </button>
        <button type="button" onClick={onClose}>
          Back
        </button>
      </div>
    </form>
  );
}
