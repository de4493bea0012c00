{{- define "axfront.natsContainer" -}}
args: [--jetstream, --store_dir=/data/db, --http_port=8222, --user=axfront, --pass=$(PASSWORD)]
env:
  {{- include "axfront.secretVariable" (list . "PASSWORD" "nats-password" "" "") | nindent 2 }}
readinessProbe:
  httpGet: { path: /healthz, port: monitor }
livenessProbe:
  httpGet: { path: "/healthz?js-enabled-only=true", port: monitor }
  initialDelaySeconds: 30
{{- end -}}
{{- if .Values.nats.bundled }}
{{- $ports := dict "client" 4222 "monitor" 8222 }}
{{ include "axfront.bundledServer" (dict "root" . "component" "nats" "user" 1000 "ports" $ports "container" (include "axfront.natsContainer" .)) }}
{{- end }}
