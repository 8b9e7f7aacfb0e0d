apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: streamconceal
spec:
  # Change this together with --shard below.
  replicas: 2
  serviceName: streamconceal
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: streamconceal
  template:
    metadata:
      labels:
        app.kubernetes.io/name: streamconceal
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: streamconceal
          image: streamconceal
          args: [serve, --config, /etc/streamconceal/streamconceal.json, --shard, $(POD_INDEX)/2]
          env:
            - name: POD_INDEX
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['apps.kubernetes.io/pod-index']
            - name: STREAMCONCEAL_Http__Token
              valueFrom:
                secretKeyRef:
                  name: streamconceal
                  key: token
          ports:
            - name: http
              containerPort: 8470
            - name: rtsp
              containerPort: 8554
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            timeoutSeconds: 5
          # Not /readyz: one camera that is down would halt every rolling update.
          readinessProbe:
            httpGet:
              path: /healthz
              port: http
            timeoutSeconds: 5
          resources:
            # No processor limit: throttling shows as delay.
            requests:
              cpu: "1"
              memory: 256Mi
            limits:
              memory: 1Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: configuration
              mountPath: /etc/streamconceal
              readOnly: true
            - name: recordings
              mountPath: /data
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: configuration
          configMap:
            name: streamconceal
        - name: tmp
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: recordings
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 50Gi
