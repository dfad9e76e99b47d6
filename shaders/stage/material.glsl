// glTF's metallic-roughness material at a point: its lobes, its normal, and what it lets through.
#include "stage/base_colour.glsl"

uniform vec4 finish;  // Specular, roughness and metallic; or with GLOSSY, the specular colour and the glossiness.
uniform vec3 reflectance;  // Head on, of what is not metal.
uniform float normal_scale;
#ifdef SPECULAR_MAP
MAP(specular)
#endif
#ifdef REFLECTANCE_MAP
MAP(reflectance)
#endif
#ifdef FINISH_MAP
MAP(finish)
#endif
#ifdef NORMAL_MAP
MAP(normal)
centroid in vec4 given_tangent;
in vec3 point_at_centre;
#endif
#ifdef TRANSMISSION_MAP
MAP(transmission)
#endif
#ifdef THICKNESS_MAP
MAP(thickness)
#endif
uniform float transmission;
uniform vec3 attenuation;  // What passes the whole thickness.

centroid in vec3 point;
centroid in vec3 surface;

struct Lobes {
    vec3 diffuse, head_on;  // The second is the specular reflectance there,
    float grazing;          // and this along the surface.
    float roughness;
};

Lobes lobes(vec3 base) {
    vec4 given = finish;
#ifdef FINISH_MAP
    vec4 texel = texture(finish_map, UV(finish));
#ifndef GLOSSY
    texel.r = 1.0;
#endif
    given *= texel;
#endif
#ifdef GLOSSY
    float most = max(max(given.r, given.g), given.b);
    return Lobes(base * (1.0 - most), given.rgb, min(25.0 * most, 1.0), 1.0 - given.a);
#else
    vec3 head_on = reflectance;
#ifdef REFLECTANCE_MAP
    head_on *= texture(reflectance_map, UV(reflectance)).rgb;
#endif
#ifdef SPECULAR_MAP
    given.r *= texture(specular_map, UV(specular)).a;
#endif
    head_on = given.r * clamp(head_on, 0.0, 1.0);
    return Lobes(base * (1.0 - given.b), mix(head_on, base, given.b), max(given.r, given.b), given.g);
#endif
}

// Where the file has no tangents, they come from the texture's slopes on the screen. Green is against v.
vec3 bumped(vec3 normal) {
#ifdef NORMAL_MAP
    vec2 uv = UV(normal), right = dFdx(uv), down = dFdy(uv);
    vec3 to_right = dFdx(point_at_centre), to_down = dFdy(point_at_centre);
    float hand = sign(right.x * down.y - right.y * down.x);
    bool is_given = dot(given_tangent.xyz, given_tangent.xyz) > 1e-6;
    vec3 along_u = is_given ? given_tangent.xyz : hand * (to_right * down.y - to_down * right.y);
    vec3 against_v = hand * (to_right * down.x - to_down * right.x);
    vec3 tangent = along_u - normal * dot(along_u, normal), bump = texture(normal_map, uv).xyz * 2.0 - 1.0;
    tangent /= max(length(tangent), 1e-20);
    vec3 bitangent = cross(normal, tangent);
    bitangent *= sign(is_given ? given_tangent.w : dot(bitangent, against_v));
    normal = normalize(normal_scale * (bump.x * tangent + bump.y * bitangent) + max(bump.z, 1e-3) * normal);
#endif
    return normal;
}

// Schlick 1994. `facing` is the cosine between the normal and the way to the eye.
vec3 fresnel_of(Lobes material, float facing) {
    vec3 along = max(vec3(material.grazing * (1.0 - material.roughness)), material.head_on);
    return mix(material.head_on, along, pow(1.0 - clamp(facing, 0.0, 1.0), 5.0));
}

// The share of the diffuse lobe that goes through the surface instead.
float transmitted() {
#if defined(GLASS) && defined(TRANSMISSION_MAP)
    return transmission * texture(transmission_map, UV(transmission)).r;
#elif defined(GLASS)
    return transmission;
#else
    return 0.0;
#endif
}

float share_of_thickness() {
#ifdef THICKNESS_MAP
    return texture(thickness_map, UV(thickness)).g;
#else
    return 1.0;
#endif
}

// Of the light from behind, by the law of Beer and Lambert.
vec3 transmittance(Lobes material, vec3 fresnel) {
    return transmitted() * (1.0 - fresnel) * material.diffuse * pow(max(attenuation, 1e-6), vec3(share_of_thickness()));
}
