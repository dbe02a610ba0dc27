@echo off
rem The keyrite command: the app's own runtime, as Node, with no window.
setlocal
set NODE_OPTIONS=
set ELECTRON_RUN_AS_NODE=1
"%~dp0..\Keyrite.exe" "%~dp0..\resources\app.asar\dist\keyrite.js" %*
exit /b %errorlevel%
