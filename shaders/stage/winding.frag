flat in float turns;

out vec4 added;

void main() {
    added = vec4(gl_FrontFacing ? turns : -turns);
}
