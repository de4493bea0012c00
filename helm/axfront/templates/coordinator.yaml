{{- $this := list . "coordinator" -}}
{{- $args := list "serve" (printf "--lease=%ds" (int .Values.leaseSeconds)) -}}
{{- $args = append $args (printf "--max-upload=%d" (int .Values.api.maxUploadMib)) -}}
{{- $args = append $args (printf "--rate-limit=%d" (int .Values.api.rateLimit)) -}}
{{- with .Values.nats.streamReplicas -}}
{{- $args = append $args (printf "--nats-replicas=%d" (int .)) -}}
{{- end -}}
{{- if eq (include "axfront.autoscaler" .) "keda" -}}
{{- /* KEDA adds workers only while jobs are waiting. */ -}}
{{- $args = append $args "--backlog=50%" -}}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "axfront.metadata" $this | nindent 2 }}
spec:
  replicas: {{ .Values.coordinator.replicas }}
  # Two coordinators at once do no harm, so the new one is ready before the old one stops.
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      {{- include "axfront.selector" $this | nindent 6 }}
  template:
    {{- include "axfront.servicePod" (dict "root" . "component" "coordinator" "args" $args "graceSeconds" 30) | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "axfront.metadata" $this | nindent 2 }}
spec:
  type: {{ .Values.coordinator.serviceType }}
  # A stalled coordinator is unready, and that is when its dashboard has to be reached for the reason.
  publishNotReadyAddresses: true
  selector:
    {{- include "axfront.selector" $this | nindent 4 }}
  ports:
    - { name: http, port: {{ .Values.coordinator.port }}, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "axfront.metadata" $this | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "axfront.selector" $this | nindent 6 }}
