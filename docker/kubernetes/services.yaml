# Gives each pod a name, such as streamconceal-0.streamconceal, for its dashboard, its metrics and its RTSP server.
apiVersion: v1
kind: Service
metadata:
  name: streamconceal
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: streamconceal
  ports:
    - name: http
      port: 8470
    - name: rtsp
      port: 8554
---
apiVersion: v1
kind: Service
metadata:
  name: streamconceal-gate
spec:
  type: LoadBalancer
  # Keeps the sender's address, for Sources and for RTCP.
  externalTrafficPolicy: Local
  selector:
    statefulset.kubernetes.io/pod-name: streamconceal-0
  ports:
    - name: rtp
      protocol: UDP
      port: 5004
    - name: rtcp
      protocol: UDP
      port: 5005
---
apiVersion: v1
kind: Service
metadata:
  name: streamconceal-dock
spec:
  type: LoadBalancer
  # Keeps the sender's address, for Sources and for RTCP.
  externalTrafficPolicy: Local
  selector:
    statefulset.kubernetes.io/pod-name: streamconceal-1
  ports:
    - name: rtp
      protocol: UDP
      port: 5006
    - name: rtcp
      protocol: UDP
      port: 5007
