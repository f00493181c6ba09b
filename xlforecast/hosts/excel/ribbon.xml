<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlforecastTab" label="Forecast">
        <group id="xlforecastMake" label="Make">
          <button id="xlforecastReport" label="Report from selection" size="large" imageMso="ChartTypeLineInsertGallery" onAction="XlfRibbon.XlfReport" supertip="Forecasts every series in the selected cells, and opens the report as a new workbook."/>
          <menu id="xlforecastTemplates" label="New template" size="large" imageMso="FileNew">${templates}
          </menu>
        </group>
        <group id="xlforecastHelp" label="Help">
          <button id="xlforecastExplain" label="Explain this error" size="large" imageMso="ErrorChecking" onAction="XlfRibbon.XlfExplain" supertip="Says why the active cell's forecast formula fails, and what to do."/>
          <button id="xlforecastCheck" label="Check the installation" size="large" imageMso="Help" onAction="XlfRibbon.XlfCheck"/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
