{{- define "axfront.mongodbContainer" -}}
env:
  # The image's first start runs mongosh, which writes to its home.
  - { name: HOME, value: /tmp }
  # Turns off TCMalloc's per-CPU caches, with which MongoDB 8 does not run on Linux 6.19 to 7.0.13 (SERVER-121912).
  - { name: GLIBC_TUNABLES, value: glibc.pthread.rseq=1 }
  - { name: MONGO_INITDB_ROOT_USERNAME, value: axfront }
  {{- include "axfront.secretVariable" (list . "MONGO_INITDB_ROOT_PASSWORD" "mongodb-password" "" "") | nindent 2 }}
readinessProbe:
  tcpSocket: { port: client }
{{- end -}}
{{- if .Values.mongodb.bundled }}
{{- $ports := dict "client" 27017 }}
{{ include "axfront.bundledServer" (dict "root" . "component" "mongodb" "user" 999 "ports" $ports "container" (include "axfront.mongodbContainer" .)) }}
{{- end }}
