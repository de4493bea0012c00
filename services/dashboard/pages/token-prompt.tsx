import { call, keepToken } from "../api.ts";
import { ActionNotice, Card } from "../components/basics.tsx";
import { useAction, useTitle } from "../hooks.ts";

export function TokenPrompt({ onAccepted }: { onAccepted(): void }) {
  useTitle("Token");
  const action = useAction();
  const submit = (form: HTMLFormElement) =>
    action.run("Checking", async () => {
      keepToken(String(new FormData(form).get("token")).trim());
      await call("/studies?limit=1");
      onAccepted();
    });
  return (
    <form
      class="sheet small"
      onSubmit={(event) => {
        event.preventDefault();
        submit(event.currentTarget);
      }}
    >
      <Card title="This server needs its token" note="It is the server's AXFRONT_TOKEN. Only this tab keeps it.">
        <label class="field">
          Token
          <input name="token" type="password" autocomplete="current-password" pattern="\s*[!-~]+\s*" required />
        </label>
        <ActionNotice action={action} />
        <button type="submit" class="primary">
          Continue
        </button>
      </Card>
    </form>
  );
}
