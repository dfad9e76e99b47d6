// One step of a pyramid; see arcolor/gl/pyramid.py.
uniform sampler2D finer0, finer1, finer2, finer3, finer4;
uniform ivec2 block;         // The texels of the finer level under one of ours.
uniform ivec2 block_filled;  // The part of them that can be anything but padding.
