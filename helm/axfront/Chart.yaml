apiVersion: v2
name: axfront
description: Design-space explorer for approximate circuits, as a coordinator and a pool of workers
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.25.0-0"
