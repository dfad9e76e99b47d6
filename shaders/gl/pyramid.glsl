// One step of a pyramid; see arcolor/gl/pyramid.py.
uniform sampler2D finer0, finer1, finer2, finer3, finer4;
uniform ivec2 finer_size;  // Of a pane.
uniform ivec2 block;       // The texels of the finer level under one of ours.

struct Span {
    ivec2 first, end;
};

Span whole_pane(ivec2 pane) {
    return Span(pane * finer_size, (pane + 1) * finer_size);
}

Span children(ivec2 parent) {
    ivec2 parents = (finer_size + block - 1) / block, pane = parent / parents;
    ivec2 first = pane * finer_size + (parent - pane * parents) * block;
    return Span(first, min(first + block, whole_pane(pane).end));
}
