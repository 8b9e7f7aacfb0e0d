"""Serves a GStreamer pipeline at rtsp://127.0.0.1:PORT/live with gst-rtsp-server."""
import argparse

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtsp", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtsp, GstRtspServer

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("port")
parser.add_argument("pipeline")
parser.add_argument("--auth", choices=["basic", "digest"], help="for the user admin with the password p@ss/w:rd")
parser.add_argument("--tcp-only", action="store_true")
parser.add_argument("--retransmit", action="store_true")
options = parser.parse_args()

Gst.init(None)
server = GstRtspServer.RTSPServer(address="127.0.0.1", service=options.port)
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(f"( {options.pipeline} )")
if options.tcp_only:
    factory.set_protocols(GstRtsp.RTSPLowerTrans.TCP)
if options.retransmit:
    factory.set_profiles(GstRtsp.RTSPProfile.AVPF)
    factory.set_retransmission_time(60 * Gst.SECOND)
if options.auth:
    auth, token, permissions = GstRtspServer.RTSPAuth(), GstRtspServer.RTSPToken(), GstRtspServer.RTSPPermissions()
    token.set_string("media.factory.role", "viewer")
    if options.auth == "basic":
        auth.add_basic(GstRtspServer.RTSPAuth.make_basic("admin", "p@ss/w:rd"), token)
    else:
        auth.set_supported_methods(GstRtsp.RTSPAuthMethod.DIGEST)
        auth.add_digest("admin", "p@ss/w:rd", token)
    for permission in ("media.factory.access", "media.factory.construct"):
        permissions.add_permission_for_role("viewer", permission, True)
    factory.set_permissions(permissions)
    server.set_auth(auth)
server.get_mount_points().add_factory("/live", factory)
server.attach(None)
GLib.MainLoop().run()
