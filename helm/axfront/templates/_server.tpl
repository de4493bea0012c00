{{/* A bundled server and its service, from (dict "root" $ "component" name "user" id "ports" dict "container" yaml). */}}
{{- define "axfront.bundledServer" -}}
{{- $this := list .root .component -}}
{{- $own := get .root.Values .component -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "axfront.metadata" $this | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ include "axfront.name" .root }}-{{ .component }}
  selector:
    matchLabels:
      {{- include "axfront.selector" $this | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "axfront.selector" $this | nindent 8 }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: {{ .user }}
        runAsGroup: {{ .user }}
        fsGroup: {{ .user }}
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: {{ .component }}
          image: {{ quote $own.image }}
          {{- .container | nindent 10 }}
          ports:
            {{- range $name, $port := .ports }}
            - { name: {{ $name }}, containerPort: {{ $port }} }
            {{- end }}
          resources: {{ toJson $own.resources }}
          securityContext: {{ toJson .root.Values.securityContext }}
          volumeMounts:
            - { name: data, mountPath: /data/db }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $own.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: { storage: {{ $own.storage }} }
---
apiVersion: v1
kind: Service
metadata:
  {{- include "axfront.metadata" $this | nindent 2 }}
spec:
  clusterIP: None
  selector:
    {{- include "axfront.selector" $this | nindent 4 }}
  ports:
    {{- range $name, $port := .ports }}
    - { name: {{ $name }}, port: {{ $port }} }
    {{- end }}
{{- end -}}
