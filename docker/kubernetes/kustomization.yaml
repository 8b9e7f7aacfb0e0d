apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - statefulset.yaml
  - services.yaml
images:
  # Point this at the registry that you pushed the image to.
  - name: streamconceal
    newName: streamconceal
    newTag: 0.2.0
configMapGenerator:
  - name: streamconceal
    files:
      - streamconceal.json
    options:
      # A hashed name would restart every pod on each change. The program reloads only the streams that changed.
      disableNameSuffixHash: true
