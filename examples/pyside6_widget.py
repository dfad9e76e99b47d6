"""A QOpenGLWidget. Qt binds the widget's framebuffer and viewport before paintGL, which is all that draw needs."""

import sys
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QSurfaceFormat
from PySide6.QtOpenGL import QOpenGLFramebufferObject, QOpenGLPaintDevice, QOpenGLTexture
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QApplication

import arcolor

PHOTO = Path(__file__).parent.parent / "assets" / "photos" / "coffee.png"
SIZE = 600, 400


class View(QOpenGLWidget):
    def initializeGL(self) -> None:
        self.camera = QOpenGLTexture(QImage(str(PHOTO)))
        self.rendered = QOpenGLFramebufferObject(*SIZE, QOpenGLFramebufferObject.Attachment.CombinedDepthStencil)
        self.render_ball()
        self.compositor = arcolor.Compositor.attach()

    def render_ball(self) -> None:
        self.rendered.bind()
        self.context().functions().glClear(0x4000)  # GL_COLOR_BUFFER_BIT
        device = QOpenGLPaintDevice(*SIZE)
        with QPainter(device) as painter:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(153, 153, 153))
            painter.drawEllipse(QPoint(120, 120), 90, 90)
        self.rendered.release()

    def paintGL(self) -> None:
        self.compositor.draw(
            arcolor.Input(arcolor.GLTexture(self.camera.textureId(), SIZE), flipped=True),
            arcolor.Input(arcolor.GLTexture(self.rendered.texture(), SIZE), premultiplied=True),
        )

    def release(self) -> None:
        self.makeCurrent()  # Qt makes it current by itself only for the methods named ...GL.
        self.compositor.release()
        self.camera.destroy()
        self.doneCurrent()


surface = QSurfaceFormat()
surface.setVersion(3, 3)
surface.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
QSurfaceFormat.setDefaultFormat(surface)

application = QApplication(sys.argv)
view = View()
view.setWindowTitle("arcolor example")
view.resize(*SIZE)
view.show()
application.aboutToQuit.connect(view.release)
sys.exit(application.exec())
