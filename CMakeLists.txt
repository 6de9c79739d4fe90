cmake_minimum_required(VERSION 3.21)
project(aoi_dmpc_ros)

option(AOI_DMPC_PRIVATE_PACKAGES "Fetch the Python packages that rosdep cannot install" ON)
option(AOI_DMPC_SLOW_TESTS "Let colcon test run the slow tests too" OFF)
set(AOI_DMPC_EXTRAS "" CACHE STRING "Optional Python packages to fetch too, such as casadi")

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(service_msgs REQUIRED)  # rosidl would find it too late for the next two lines.
include(cmake/drop_missing_includes.cmake)
drop_missing_includes()

file(GLOB interfaces RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces})

# rosidl has already called ament_python_install_package(${PROJECT_NAME}) and a second
# call is an error, so put our modules beside the generated ones.
# An editable pip install leaves its own build in the source tree. That is left out by name, since
# under --symlink-install a PATTERN excludes files only, and never a folder.
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_NAME}/*.py)
file(GLOB packages CONFIGURE_DEPENDS ${PROJECT_NAME}/*/__init__.py)
list(TRANSFORM packages REPLACE "/__init__.py$" "")
list(FILTER packages EXCLUDE REGEX "/(msg|srv|_compiled)$")
list(FILTER modules EXCLUDE REGEX "/__init__.py$")  # rosidl installs its own.
install(FILES ${modules} DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
install(DIRECTORY ${packages} DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)
# A module that an update has removed would stay behind, and spoil the compiled modules' fingerprint.
install(CODE "
  set(package \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}/${PROJECT_NAME}\")
  file(GLOB_RECURSE installed RELATIVE \"\${package}\" \"\${package}/*.py\")
  list(FILTER installed EXCLUDE REGEX \"^(msg|srv|_compiled)/\")
  foreach(module \${installed})
    if(NOT EXISTS \"${CMAKE_CURRENT_SOURCE_DIR}/${PROJECT_NAME}/\${module}\")
      file(REMOVE \"\${package}/\${module}\")
    endif()
  endforeach()")

find_package(Python3 REQUIRED COMPONENTS Interpreter)
include(cmake/compiled_modules.cmake)
install_compiled_modules(${AOI_DMPC_PRIVATE_PACKAGES})

set(scripts scripts)
if(AOI_DMPC_PRIVATE_PACKAGES)
  include(cmake/private_packages.cmake)
  install_private_packages("${AOI_DMPC_EXTRAS}")
  set(scripts "${CMAKE_CURRENT_BINARY_DIR}/scripts")
  bind_scripts("${scripts}")
endif()
install(DIRECTORY "${scripts}/" DESTINATION lib/${PROJECT_NAME} USE_SOURCE_PERMISSIONS)
install(PROGRAMS "${scripts}/aoi-dmpc" DESTINATION bin)
install(DIRECTORY launch config DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  if(NOT AOI_DMPC_SLOW_TESTS)
    set(selection ENV "PYTEST_ADDOPTS=-m 'not slow'")
  endif()
  # Not the source directory: there aoi_dmpc_ros/ (without aoi_dmpc_ros.msg) would shadow the installed package.
  ament_add_pytest_test(pytest test ${selection} WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} TIMEOUT 3600)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
