{{- $name := include "axfront.name" . -}}
{{- $kept := dig "data" dict (lookup "v1" "Secret" .Release.Namespace (include "axfront.secretName" .)) -}}
{{- $data := dict -}}
{{- if not .Values.api.existingSecret }}
{{- $_ := set $data "token" (.Values.api.token | default (get $kept "token" | b64dec) | default (randAlphaNum 40)) }}
{{- end }}
{{- range $server, $url := dict "nats" "nats://axfront:%s@%s-nats:4222" "mongodb" "mongodb://axfront:%s@%s-mongodb:27017/axfront?authSource=admin" }}
{{- $own := get $.Values $server }}
{{- if $own.bundled }}
{{- if or $own.url $own.existingSecret }}
{{- fail (printf "set %s.bundled to false to use a server of your own" $server) }}
{{- end }}
{{- $password := get $kept (printf "%s-password" $server) | b64dec | default (randAlpha 40) }}
{{- $_ := set $data (printf "%s-password" $server) $password }}
{{- $_ := set $data (printf "%s-url" $server) (printf $url $password $name) }}
{{- else if not $own.existingSecret }}
{{- $missing := printf "with %s.bundled false, set %s.url or %s.existingSecret" $server $server $server }}
{{- $_ := set $data (printf "%s-url" $server) (required $missing $own.url) }}
{{- end }}
{{- end }}
{{- if $data }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "axfront.metadata" (list . "secrets") | nindent 2 }}
  {{- if .Values.mongodb.bundled }}
  annotations:
    # MongoDB's volume outlives the release, and is of no use without its password.
    helm.sh/resource-policy: keep
  {{- end }}
type: Opaque
data:
  {{- range $key, $value := $data }}
  {{ $key }}: {{ b64enc $value | quote }}
  {{- end }}
{{- end }}
