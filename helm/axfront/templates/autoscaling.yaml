{{- $autoscaler := include "axfront.autoscaler" . -}}
{{- $scaling := .Values.autoscaling -}}
{{- $name := include "axfront.name" . -}}
{{- if gt (int $scaling.minReplicas) (int $scaling.maxReplicas) }}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" }}
{{- end }}
{{- if eq $autoscaler "keda" }}
{{- $endpoint := ternary (printf "%s-nats.%s.svc:8222" $name .Release.Namespace) .Values.nats.monitoringEndpoint .Values.nats.bundled }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "axfront.metadata" (list . "worker") | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ $name }}-worker
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  pollingInterval: 10
  cooldownPeriod: {{ $scaling.cooldownSeconds }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown: { stabilizationWindowSeconds: {{ $scaling.cooldownSeconds }} }
  triggers:
    # The backlog counts running jobs too, so this asks for a thread for each job.
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: {{ required "KEDA needs nats.monitoringEndpoint" $endpoint | quote }}
        account: {{ .Values.nats.account | quote }}
        stream: AXFRONT_JOBS
        consumer: workers
        lagThreshold: {{ include "axfront.workerThreads" . | quote }}
{{- else if eq $autoscaler "hpa" }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "axfront.metadata" (list . "worker") | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ $name }}-worker }
  minReplicas: {{ max 1 $scaling.minReplicas }}
  maxReplicas: {{ $scaling.maxReplicas }}
  behavior:
    scaleDown: { stabilizationWindowSeconds: {{ $scaling.cooldownSeconds }} }
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ $scaling.targetCpuPercent }} }
{{- end }}
