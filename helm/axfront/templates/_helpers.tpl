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

{{/* By default the whole CPUs of a worker's limit, and at least one: a thread more would only be throttled. */}}
{{- define "axfront.workerThreads" -}}
{{- $cpu := toString .Values.worker.resources.limits.cpu -}}
{{- $cores := divf (trimSuffix "m" $cpu) (ternary 1000 1 (hasSuffix "m" $cpu)) -}}
{{- .Values.worker.threads | default (max 1 (floor $cores | int)) | int -}}
{{- end -}}

{{/* A Kubernetes quantity in whole MiB. */}}
{{- define "axfront.mebibytes" -}}
{{- $unit := regexFind "[a-zA-Z]*$" (toString .) -}}
{{- $bytes := dict "" 1 "m" 0.001 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 -}}
{{- divf (mulf (trimSuffix $unit (toString .)) (get $bytes $unit)) 1048576 | floor | int -}}
{{- end -}}

{{/*
A job's heap in MiB, or nothing if neither it nor the pod's memory is limited. A job has as much WebAssembly memory
again, and at least 256 MiB of it. The main thread needs 256 MiB.
*/}}
{{- define "axfront.jobMemory" -}}
{{- $asked := int .Values.worker.jobMemoryMib -}}
{{- with .Values.worker.resources.limits.memory -}}
{{- $limit := include "axfront.mebibytes" . | int -}}
{{- $threads := include "axfront.workerThreads" $ | int -}}
{{- $heap := $asked | default (div (sub $limit 256) (mul 2 $threads) | max 384 | min 4096) -}}
{{- $needed := add 256 (mul $threads (add $heap (max $heap 256))) -}}
{{- if gt $needed $limit -}}
{{- fail (printf "%d threads with a job memory of %d MiB need %d MiB, and worker.resources.limits.memory is %d MiB: raise it, or lower worker.threads or worker.jobMemoryMib" $threads $heap $needed $limit) -}}
{{- end -}}
{{- $heap -}}
{{- else -}}
{{- $asked | default "" -}}
{{- end -}}
{{- end -}}

{{- define "axfront.autoscaler" -}}
{{- if eq .Values.autoscaling.mode "auto" -}}
{{- $canWatchQueue := or .Values.nats.bundled (not (empty .Values.nats.monitoringEndpoint)) -}}
{{- ternary "keda" "hpa" (and $canWatchQueue (.Capabilities.APIVersions.Has "keda.sh/v1alpha1")) -}}
{{- else -}}
{{- .Values.autoscaling.mode -}}
{{- end -}}
{{- end -}}
