<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-kmdesk">
    <comment>kmdesk project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="kmdesk"/>
    <glob pattern="*.kmdesk"/>
  </mime-type>
</mime-info>
