@echo off
rem Opens the review page on a double click. Files that are dropped on it are read.
rem Keep this file ASCII with CRLF line ends: cmd.exe reads it in the console's code page.
setlocal
title jalcbridge
pushd "%~dp0"
if not exist run.py goto not_unpacked

rem Without Python, "python" may be the Microsoft Store's stub, which fails this check too.
set "CHECK=import sys; sys.exit(sys.version_info < (3, 11))"
set "PYTHON=py -3"
%PYTHON% -c "%CHECK%" >nul 2>&1
if "%ERRORLEVEL%"=="0" goto start
set "PYTHON=python"
%PYTHON% -c "%CHECK%" >nul 2>&1
if "%ERRORLEVEL%"=="0" goto start

rem Notepad shows Japanese whatever the console's code page and font.
echo jalcbridge needs Python 3.11 or later. Notepad now shows how to install it.
call notepad docs\install-python.txt
goto failed

:not_unpacked
echo run.py is not beside this file. If this is a zip, extract all of it first.
goto failed

:start
%PYTHON% run.py review %*
if "%ERRORLEVEL%"=="0" exit /b 0

:failed
rem Keep the window open, so that the message can be read.
pause
exit /b 2
