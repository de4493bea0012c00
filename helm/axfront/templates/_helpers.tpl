{{/* Short enough for a component's suffix and a StatefulSet's revision hash. */}}
{{- define "axfront.name" -}}
{{- ternary .Release.Name (printf "%s-axfront" .Release.Name) (contains "axfront" .Release.Name) | trunc 40 | trimSuffix "-" -}}
{{- end -}}

{{/* These take (list $ component). */}}
{{- define "axfront.selector" -}}
app.kubernetes.io/name: axfront
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{- define "axfront.metadata" -}}
{{- $root := first . -}}
name: {{ include "axfront.name" $root }}-{{ last . }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- include "axfront.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
{{- end -}}

{{- define "axfront.secretName" -}}
{{ include "axfront.name" . }}-secrets
{{- end -}}

{{/* An environment variable from (list $ name key existingSecret keyInIt). */}}
{{- define "axfront.secretVariable" -}}
{{- $existing := index . 3 -}}
- name: {{ index . 1 }}
  valueFrom:
    secretKeyRef:
      name: {{ $existing | default (include "axfront.secretName" (first .)) | quote }}
      key: {{ ternary (index . 2) (index . 4) (empty $existing) }}
{{- end -}}

{{/* The whole CPUs of a worker's limit, and at least one: a thread more would only be throttled. */}}
{{- define "axfront.workerThreads" -}}
{{- $cpu := toString .Values.worker.resources.limits.cpu -}}
{{- $cores := divf (trimSuffix "m" $cpu) (ternary 1000 1 (hasSuffix "m" $cpu)) -}}
{{- max 1 (floor $cores | int) -}}
{{- end -}}

{{- define "axfront.autoscaler" -}}
{{- if eq .Values.autoscaling.mode "auto" -}}
{{- $canWatchQueue := or .Values.nats.bundled (not (empty .Values.nats.monitoringEndpoint)) -}}
{{- ternary "keda" "hpa" (and $canWatchQueue (.Capabilities.APIVersions.Has "keda.sh/v1alpha1")) -}}
{{- else -}}
{{- .Values.autoscaling.mode -}}
{{- end -}}
{{- end -}}
