{{/* The pod of the coordinator or a worker, from (dict "root" $ "component" name "args" list "graceSeconds" n). */}}
{{- define "axfront.servicePod" -}}
{{- $values := .root.Values -}}
{{- $own := get $values .component -}}
metadata:
  labels:
    {{- include "axfront.selector" (list .root .component) | nindent 4 }}
  annotations:
    # Restarts the pods when a secret in the values changes.
    checksum/secrets: {{ list $values.api.token $values.nats.url $values.mongodb.url | toJson | sha256sum | quote }}
    prometheus.io/scrape: "true"
    prometheus.io/port: {{ $own.port | quote }}
    {{- with $own.podAnnotations }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  automountServiceAccountToken: false
  # Service links would set variables such as AXFRONT_PORT.
  enableServiceLinks: false
  terminationGracePeriodSeconds: {{ .graceSeconds }}
  securityContext: {{ toJson $values.podSecurityContext }}
  nodeSelector: {{ toJson $own.nodeSelector }}
  tolerations: {{ toJson $own.tolerations }}
  affinity: {{ toJson $own.affinity }}
  {{- with $values.image.pullSecrets }}
  imagePullSecrets:
    {{- range . }}
    - name: {{ quote . }}
    {{- end }}
  {{- end }}
  containers:
    - name: {{ .component }}
      image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default .root.Chart.AppVersion) | quote }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      args:
        {{- range .args }}
        - {{ quote . }}
        {{- end }}
        - {{ printf "--host=%s" $values.listenAddress | quote }}
        - --port={{ $own.port }}
      env:
        - name: AXFRONT_LOG
          value: {{ $values.logLevel }}
        {{- include "axfront.secretVariable" (list .root "AXFRONT_NATS_URL" "nats-url" $values.nats.existingSecret "url") | nindent 8 }}
        {{- include "axfront.secretVariable" (list .root "AXFRONT_MONGODB_URL" "mongodb-url" $values.mongodb.existingSecret "url") | nindent 8 }}
        {{- if eq .component "coordinator" }}
        {{- include "axfront.secretVariable" (list .root "AXFRONT_TOKEN" "token" $values.api.existingSecret "token") | nindent 8 }}
        {{- end }}
        {{- range $kind, $key := omit $values.nats.files "secret" }}
        {{- if $key }}
        {{- $_ := required "nats.files.secret must name the secret that holds the files" $values.nats.files.secret }}
        - name: AXFRONT_NATS_{{ upper $kind }}
          value: {{ printf "/etc/axfront/nats/%s" $key | quote }}
        {{- end }}
        {{- end }}
      ports:
        - name: http
          containerPort: {{ $own.port }}
      startupProbe:
        httpGet: { path: /healthz, port: http }
        periodSeconds: 2
        failureThreshold: 60
      # Liveness ignores NATS and MongoDB: a restart would not bring them back.
      livenessProbe:
        httpGet: { path: /healthz, port: http }
        timeoutSeconds: 10
        failureThreshold: 6
      readinessProbe:
        httpGet: { path: /readyz, port: http }
        timeoutSeconds: 5
      resources: {{ toJson $own.resources }}
      securityContext: {{ toJson $values.securityContext }}
      {{- $mounts := dict "nats" $values.nats.files.secret "mongodb" $values.mongodb.filesSecret }}
      volumeMounts:
        - { name: tmp, mountPath: /tmp }
        {{- range $name, $secret := $mounts }}
        {{- if $secret }}
        - { name: {{ $name }}, mountPath: /etc/axfront/{{ $name }}, readOnly: true }
        {{- end }}
        {{- end }}
  volumes:
    - { name: tmp, emptyDir: {} }
    {{- range $name, $secret := $mounts }}
    {{- if $secret }}
    - { name: {{ $name }}, secret: { secretName: {{ quote $secret }} } }
    {{- end }}
    {{- end }}
{{- end -}}
