# A Godot 3 scene: textured PBR materials, shadows and glow. Its arguments end in OUTPUT SCALE WARM_UP_MS TIMED_MS.
# Each frame is drawn off screen and read back, so that no time goes to presenting.
extends SceneTree

var viewport = Viewport.new()
var picture


func _initialize():
	var words = Array(OS.get_cmdline_args())
	var timed_ms = float(words.pop_back())
	var warm_up_ms = float(words.pop_back())
	var side = sqrt(float(words.pop_back()))
	build_scene((Vector2(960, 540) * side).ceil())

	# The scene enters the tree during the first frame, and its shaders compile by the second.
	yield(repeat(0), "completed")
	yield(repeat(0), "completed")
	yield(repeat(warm_up_ms), "completed")
	var times = yield(repeat(timed_ms), "completed")
	picture.convert(Image.FORMAT_RGBA8)
	var file = File.new()
	file.open(words.back(), File.WRITE)
	file.store_buffer(picture.get_data())
	file.close()
	print(to_json({"device": VisualServer.get_video_adapter_name(), "times": times, "width": picture.get_width()}))
	quit()


func repeat(milliseconds):
	var times = []
	var start = OS.get_ticks_usec()
	while times.empty() or OS.get_ticks_usec() - start < 1000 * milliseconds:
		var before = OS.get_ticks_usec()
		yield(VisualServer, "frame_post_draw")
		picture = viewport.get_texture().get_data()
		times.append((OS.get_ticks_usec() - before) / 1000.0)
	return times


func pattern(size):
	var image = Image.new()
	image.create(size, size, false, Image.FORMAT_RGBA8)
	image.lock()
	for y in size:
		for x in size:
			var angles = TAU * Vector3(4 * x, 3 * y, 5 * (x + y)) / size
			image.set_pixel(x, y, Color(0.5 + 0.4 * sin(angles.x), 0.5 + 0.4 * sin(angles.y), 0.5 + 0.4 * sin(angles.z)))
	image.unlock()
	var texture = ImageTexture.new()
	texture.create_from_image(image)
	return texture


func add_mesh(mesh, texture, index, place, size):
	var material = SpatialMaterial.new()
	material.albedo_texture = texture
	material.roughness = 0.9 - 0.02 * index
	material.metallic = 0.5 * (index % 3)
	material.emission_enabled = index % 8 == 7
	material.emission = Color(2, 1, 0.4)
	var instance = MeshInstance.new()
	instance.mesh = mesh
	instance.material_override = material
	instance.transform = Transform(Basis().scaled(Vector3.ONE * size), place)
	viewport.add_child(instance)


func build_scene(size):
	viewport.size = size
	viewport.own_world = true
	viewport.shadow_atlas_size = 512  # Without an atlas, even the sun casts no shadow.
	viewport.render_target_v_flip = true
	viewport.render_target_update_mode = Viewport.UPDATE_ALWAYS
	root.add_child(viewport)

	var texture = pattern(256)
	add_mesh(PlaneMesh.new(), texture, 0, Vector3.ZERO, 12)
	var ball = SphereMesh.new()
	ball.radial_segments = 32
	ball.rings = 16
	for i in 25:
		add_mesh(CubeMesh.new() if i % 2 else ball, texture, i, Vector3(2 * (i % 5) - 4, 0.6, 2 * (i / 5) - 4), 0.6)

	var sun = DirectionalLight.new()
	sun.shadow_enabled = true
	sun.directional_shadow_max_distance = 30
	sun.rotation_degrees = Vector3(-55, 55, 0)
	viewport.add_child(sun)

	var camera = Camera.new()
	camera.fov = 45
	camera.transform = Transform(Basis(), Vector3(2, 6, 9)).looking_at(Vector3.ZERO, Vector3.UP)
	camera.environment = Environment.new()
	camera.environment.background_mode = Environment.BG_COLOR
	camera.environment.background_color = Color(0.1, 0.2, 0.3)
	camera.environment.ambient_light_color = Color(0.3, 0.3, 0.4)
	camera.environment.glow_enabled = true
	viewport.add_child(camera)
