image:
  # Build it from infra/Dockerfile and push it to a registry that the cluster can reach.
  repository: axfront
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of secrets.
  pullSecrets: []

# The address that both services listen on in their pods. Use "::" on an IPv6 cluster.
listenAddress: 0.0.0.0
# trace, debug, info, warn or error.
logLevel: info
# A job goes to another worker when its own has been silent for this long.
leaseSeconds: 30

api:
  # The bearer token, of 16 characters or more. Empty means a random one, which upgrades keep.
  token: ""
  # Or a secret of yours with the key "token".
  existingSecret: ""
  # The largest request, in MiB.
  maxUploadMib: 64
  # Requests a minute from one address. 0 turns the limit off.
  rateLimit: 6000

coordinator:
  # One is enough: its studies wait while it restarts. More do no harm, but repeat its planning.
  replicas: 1
  port: 7420
  serviceType: ClusterIP
  resources:
    requests: { cpu: 500m, memory: 512Mi }
    limits: { memory: 4Gi }
  nodeSelector: {}
  tolerations: []
  affinity: {}
  podAnnotations: {}

worker:
  # Used only when autoscaling.mode is "none".
  replicas: 2
  # For probes and metrics.
  port: 7421
  # Allow at least 1 GiB a thread, and 8 for the largest circuits. Threads that the memory limit cannot hold are refused.
  resources:
    requests: { cpu: "2", memory: 2Gi }
    limits: { cpu: "2", memory: 6Gi }
  # Jobs at once. 0 means one for each whole CPU of the limit.
  threads: 0
  # A job may have this much JavaScript heap, and as much WebAssembly memory. 0 divides the memory limit among the threads.
  jobMemoryMib: 0
  # A job hangs once it has taken this long, plus 20 times its planned length.
  patienceSeconds: 300
  # How long a stopping worker may finish its jobs before it hands them back. The pod's grace period is 15 s longer.
  drainSeconds: 120
  # How many workers a node drain may evict at once.
  maxUnavailable: 25%
  nodeSelector: {}
  tolerations: []
  affinity: {}
  podAnnotations: {}

autoscaling:
  # keda: on the queue's backlog. hpa: on CPU. auto: keda where it is installed, else hpa. none: worker.replicas.
  mode: auto
  # Only KEDA can go down to 0; an HPA takes 0 for 1.
  minReplicas: 0
  maxReplicas: 20
  # How long the load must stay low before workers are removed.
  cooldownSeconds: 300
  # For the HPA.
  targetCpuPercent: 70

nats:
  # One server with a volume, for a trial.
  bundled: true
  image: nats:2.14.0-alpine
  storage: 2Gi
  storageClass: ""
  resources:
    requests: { cpu: 100m, memory: 128Mi }
    limits: { memory: 1Gi }
  # With bundled: false, the URL of a server with JetStream. It may hold a user and a password.
  url: ""
  # Or a secret of yours with the key "url".
  existingSecret: ""
  # A secret of files, and the keys in it that hold each. Leave out those that you do not need.
  files:
    secret: ""
    creds: ""
    ca: ""
    cert: ""
    key: ""
  # Copies of the job stream, from 1 to 5. 0 means 3 on a clustered NATS, and 1 on a single server.
  streamReplicas: 0
  # For KEDA with bundled: false, the server's monitoring host:port and the account of the stream.
  monitoringEndpoint: ""
  account: $G

mongodb:
  # One server with a volume, for a trial. It is the only copy of every result. Its image is under the SSPL.
  bundled: true
  image: mongo:8.0.32
  storage: 20Gi
  storageClass: ""
  resources:
    requests: { cpu: 500m, memory: 1Gi }
    limits: { memory: 4Gi }
  # With bundled: false, a connection string with its credentials and TLS options.
  url: ""
  # Or a secret of yours with the key "url".
  existingSecret: ""
  # A secret that is mounted at /etc/axfront/mongodb, for the URL's tlsCAFile and tlsCertificateKeyFile.
  filesSecret: ""

# For the pods of both services.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile: { type: RuntimeDefault }
# For every container.
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
