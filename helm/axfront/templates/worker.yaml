{{- $this := list . "worker" -}}
{{- $drain := int .Values.worker.drainSeconds -}}
{{- $args := list "worker" (printf "--threads=%s" (include "axfront.workerThreads" .)) (printf "--drain=%ds" $drain) -}}
{{- $args = append $args (printf "--patience=%ds" (int .Values.worker.patienceSeconds)) -}}
{{- with include "axfront.jobMemory" . -}}
{{- $args = append $args (printf "--job-memory=%s" .) -}}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "axfront.metadata" $this | nindent 2 }}
spec:
  {{- if eq (include "axfront.autoscaler" .) "none" }}
  replicas: {{ .Values.worker.replicas }}
  {{- end }}
  selector:
    matchLabels:
      {{- include "axfront.selector" $this | nindent 6 }}
  template:
    {{- include "axfront.servicePod" (dict "root" . "component" "worker" "args" $args "graceSeconds" (add $drain 15)) | nindent 4 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "axfront.metadata" $this | nindent 2 }}
spec:
  maxUnavailable: {{ .Values.worker.maxUnavailable }}
  selector:
    matchLabels:
      {{- include "axfront.selector" $this | nindent 6 }}
